import { playWindows } from '../../src/problems/search/backtest/replay.js';
import { cutWindows } from '../../src/problems/search/backtest/windows.js';

export const playPrices = (rows: any[], settings: any) =>
  playWindows(cutWindows(rows, settings).windows, settings);
