/** The fields that both views of a battery share. */
import { number, optionalSection, share, yesOrNo } from '../form/fields.js';

export const losses = optionalSection(
  'Losses and wear',
  share('chargeEfficiency', 'Efficiency in', '100%'),
  share('dischargeEfficiency', 'Efficiency out', '100%'),
  number('wearCost', 'Wear, a unit delivered', '0'),
  number('minLevel', 'Reserve', '0'),
);

export const sellFee = number('sellFee', 'Or the price less', '');

export const mayExport = yesOrNo('dischargeToGrid', 'Battery may export', 'yes');

export const EFFICIENCIES = { chargeEfficiency: '95%', dischargeEfficiency: '95%' };
