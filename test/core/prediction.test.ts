import t from 'tap';
import { conformalInterval, pathsInterval } from '../../src/core/prediction/intervals.js';
import { afterDays, readPrediction } from '../../src/core/prediction/read.js';
import { priceScale, realDays, wholeDays } from '../../src/core/prediction/scales.js';
import { normal, seededRandom } from '../../src/core/random.js';
import { assertNear } from '../support/checks.js';

const prices = priceScale(50, 100);
const summary = ({ forecast, warnings }: ReturnType<typeof readPrediction>) => [
  forecast.ranges.map(({ lower, upper, weight }) => [lower, upper, weight]),
  warnings.map(({ code }) => code.replace('prediction_', '')),
];

t.test('awkward bounds', async (t) => {
  const cases = [
    [wholeDays, { lower: null }, [1, Infinity], []],
    [wholeDays, { lower: 2.1, upper: 7.9 }, [3, 8], ['rounded']],
    [wholeDays, { lower: 2.1 / 0.3, upper: 9 + 1e-10 }, [7, 9], []],
    [wholeDays, { lower: -4, upper: 0.2 }, [1, 1], ['clipped']],
    [wholeDays, { lower: 2e9, upper: 3e9 }, [1e9, Infinity], ['clipped']],
    [wholeDays, { point: 30, margin: 5 }, [25, 35], []],
    [wholeDays, { point: 30 }, [30, 30], []],
    [realDays, { lower: -1, upper: 7.9 }, [0, 7.9], ['clipped']],
    [prices, { lower: 40, upper: 120 }, [50, 100], ['clipped']],
    [prices, { lower: 100, upper: null }, [100, 100], []],
  ] as const;
  for (const [scale, bounds, [lower, upper], warnings] of cases) {
    const everything = [scale.everything.lower, scale.everything.upper, 0.1];
    t.strictSame(
      summary(readPrediction({ ...bounds, confidence: 0.9 }, scale)),
      [[[lower, upper, 0.9], everything], warnings],
      JSON.stringify(bounds),
    );
  }
});

t.test('bands and quantiles, in any order', async (t) => {
  const intervals = [
    { lower: 20, confidence: 0.95 },
    { lower: 25, upper: 35, confidence: 0.8 },
  ];
  t.strictSame(summary(readPrediction({ intervals }, wholeDays)), [
    [
      [25, 35, 0.8],
      [20, Infinity, 0.15],
      [1, Infinity, 0.05],
    ],
    [],
  ]);
  const reading = readPrediction(
    {
      quantiles: [
        { level: 0.9, value: 130 },
        { level: 0.1, value: 60 },
      ],
    },
    prices,
  );
  t.strictSame(summary(reading), [
    [
      [50, 60, 0.1],
      [60, 100, 0.8],
      [100, 100, 0.1],
      [50, 100, 0],
    ],
    ['clipped'],
  ]);
  t.strictSame(reading.forecast.span, { lower: 60, upper: 100 });
});

t.test('a range that the rental has outlasted gives its weight to everything', async (t) => {
  const reading = readPrediction(
    {
      intervals: [
        { lower: 5, upper: 10, confidence: 0.5 },
        { lower: 2, upper: 20, confidence: 0.9 },
      ],
    },
    wholeDays,
  );
  t.strictSame(summary(afterDays(reading, 9)), [
    [
      [10, 10, 0.5],
      [10, 20, 0.4],
      [10, Infinity, 0.1],
    ],
    [],
  ]);
  t.strictSame(summary(afterDays(reading, 10)), [
    [
      [11, 20, 0.4],
      [11, Infinity, 0.6],
    ],
    ['outlived'],
  ]);
  t.strictSame(summary(afterDays(reading, 20)), [[[21, Infinity, 1]], ['outlived']]);
});

t.test('the conformal rank', async (t) => {
  const history = (rows: number) =>
    Array.from({ length: rows }, (_, at) => ({ predicted: 0, actual: (at + 1) * (-1) ** at }));
  t.strictSame(conformalInterval(history(10), 50, 0.9), {
    prediction: { lower: 40, upper: 60, confidence: 0.9 },
    warnings: [],
  });
  const short = conformalInterval(history(10), 50, 0.95);
  t.strictSame(short.prediction, { lower: null, upper: null, confidence: 0.95 });
  t.match(short.warnings[0]!.detail, /at least 19 rows/);
  t.equal(
    conformalInterval(history(99), 0, 0.07).prediction.upper,
    7,
    '100 × 0.07 is a hair over 7 in floats',
  );
  t.equal(conformalInterval(history(19), 0, 0.95).prediction.upper, 19);
  t.match(pathsInterval([[1], [2]], 'sell', 0.9).warnings[0]!.detail, /at least 19 paths/);
});

t.test('both routes cover at their stated rate', async (t) => {
  const random = seededRandom(5);
  const trials = 10_000;
  const path = () => {
    let price = 100;
    return Array.from({ length: 5 }, () => (price *= Math.exp(0.1 * normal(random))));
  };
  const skewed = () => Math.exp(normal(random));
  const holds = ({ prediction }: ReturnType<typeof pathsInterval>, truth: number) =>
    truth >= (prediction.lower ?? -Infinity) && truth <= (prediction.upper ?? Infinity);

  for (const [count, confidence] of [
    [10, 0.9],
    [19, 0.8],
    [40, 0.5],
  ] as const) {
    const trialsOf = {
      conformal: () =>
        holds(
          conformalInterval(
            Array.from({ length: count }, () => ({ predicted: 1, actual: skewed() })),
            1,
            confidence,
          ),
          skewed(),
        ),
      sell: () =>
        holds(
          pathsInterval(Array.from({ length: count }, path), 'sell', confidence),
          Math.max(...path()),
        ),
      buy: () =>
        holds(
          pathsInterval(Array.from({ length: count }, path), 'buy', confidence),
          Math.min(...path()),
        ),
    };
    const exact = Math.ceil((count + 1) * confidence) / (count + 1);
    for (const [name, trial] of Object.entries(trialsOf)) {
      const rate = Array.from({ length: trials }, trial).filter(Boolean).length / trials;
      t.doesNotThrow(
        () => assertNear(rate, exact, 4 * Math.sqrt((exact * (1 - exact)) / trials)),
        `${name}, ${count} at ${confidence}`,
      );
    }
  }
});
