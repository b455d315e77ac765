import { playWindows } from '../../src/problems/search/backtest/replay.js';
import { windowsOf } from '../../src/problems/search/backtest/windows.js';

export const playPrices = (rows: any[], settings: any) =>
  playWindows(windowsOf(rows, settings).windows, settings);
