/** The fleet's requests in the reference. */
import * as api from '../../../schemas/fleet.js';

const lifts = (api.FleetDecisionRequest as { example?: object }).example;
const week = [41.2, 44.8, 43.1, 45.5, 40.9, 31.4, 30.2];
const savingsPlan = {
  usage: [1.1, 1.05, 1.02, 1].flatMap((scale) => week.map((used) => Math.round(used * scale))),
  recent: 7,
  term: 365,
  rentCost: 1,
  ownCost: 0.6,
  lotSize: 5,
};

const requests: [name: string, summary: string, body?: object][] = [
  ['interval', 'Lifts, with a forecast of growth', lifts],
  [
    'learned',
    'A savings plan from daily spend alone, explained',
    {
      ...savingsPlan,
      explain: true,
      labels: { period: 'day', action: 'commit to', currency: '$' },
    },
  ],
  ['unsupported_option', 'Samples in place of growth', { ...lifts, prediction: { samples: [1] } }],
];

export const fleet = requests.map(([name, summary, body]) => ({
  operationId: 'decideFleet',
  name,
  summary,
  body,
}));
