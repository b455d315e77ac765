import { playWindows } from '../../src/backtest/search.js';
import { windowsOf } from '../../src/backtest/windows.js';

export const playPrices = (rows: any[], settings: any) =>
  playWindows(windowsOf(rows, settings).windows, settings);
