/** A car that must hold 48 kWh after four slots with known prices. */
export const BatteryDecisionRequest = {
  capacity: 60,
  level: 30,
  maxCharge: 11,
  minCharge: 4,
  slots: [{ price: 31 }, { price: 24 }, { price: 18 }, { price: 27, minLevel: 48 }],
};

export const BatteryDecision = {
  amount: 0,
  level: 30,
  chargeBelow: 24,
  dischargeAbove: null,
  schedule: [
    { amount: 0, level: 30, grid: 0, lost: 0 },
    { amount: 7, level: 37, grid: 7, lost: 0 },
    { amount: 11, level: 48, grid: 11, lost: 0 },
    { amount: 0, level: 48, grid: 0, lost: 0 },
  ],
  cost: 366,
  saving: 143,
  endValue: 0,
  exact: true,
  gap: 0,
  warnings: [],
};
