/**
 * The public data behind docs/results.md, which credits each source. None of it is part of whento.
 * DATA names a folder that holds the tables below, each as NAME.csv or zipped as NAME.zip. Most
 * sources publish a longer series in another format, so each entry says which part is needed, and
 * under which headers. Times are local, as in 2018-01-01T00:05.
 */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { unzipSync } from 'fflate';
import { full } from '../tools.js';

export const DATA = full(process.env['DATA'], undefined);

const TABLES = {
  // niklauskun/MarkovESValuation: 2018 and 2019 of the zones NYC and WEST, in $/MWh. That copy has
  // no dates, so every day has 288 slots. Missing five-minute prices are 0 there, and stay so.
  nyc: { name: 'nyiso-nyc-2018-2019-5min', columns: ['time', 'real_time', 'day_ahead'] },
  west: { name: 'nyiso-west-2018-2019-5min', columns: ['time', 'real_time', 'day_ahead'] },
  nycHourly: { name: 'nyiso-nyc-2018-2019-hourly', columns: ['hour', 'real_time', 'day_ahead'] },
  // ybaker661/LSTM-Value-Prediction, TX_data: Houston in 2016 and 2017, in $/MWh.
  houston: { name: 'ercot-houston-2016-2017-15min', columns: ['time', 'real_time', 'day_ahead'] },
  // intelligent-environments-lab/CityLearn: five homes of the 2022 challenge, in kWh, from 1 August
  // 2016. The columns go on to use_5 and solar_5.
  california: {
    name: 'california-homes-2016-2017-hourly',
    columns: ['time', 'price', 'use_1', 'solar_1'],
  },
  // pierre-haessig/solarhome-control-bench: its one home, from July 2011 to June 2012.
  ausgrid: { name: 'ausgrid-home-2011-2012-30min', columns: ['time', 'load_kw', 'solar_kw'] },
  // Snowflake-Labs/shavedice-dataset: regions 1 and 2, whole and with a column for each machine
  // type, such as r1_A.
  snowflake: { name: 'snowflake-usage-hourly', columns: ['time', 'region1', 'region2', 'r1_A'] },
  // arunsrinivasan/bikeshare14: every 20th trip, with its duration in seconds.
  bikes: {
    name: 'bay-area-bike-trips-2014-sample',
    columns: ['start_date', 'duration', 'subscription_type'],
  },
  // huaweicloud/trace_generation_rnn: 40,000 of Azure's machines, in seconds.
  machines: {
    name: 'azure-vm-lifetimes-sample',
    columns: ['start_s', 'flavor', 'life_s', 'still_running'],
  },
  // callanjfox/kv-cache-tester: the seconds from each request of a conversation to its next.
  cache: { name: 'prompt-cache-gaps', columns: ['gap_s', 'never_returned'] },
  // datasets/oil-prices.
  brent: { name: 'brent-daily', columns: ['Date', 'Price'] },
};

export type TableName = keyof typeof TABLES;
export type Row = Record<string, string>;

export function readTable(table: TableName): Buffer {
  const { name, columns } = TABLES[table];
  const path = join(DATA!, name);
  const bytes = existsSync(`${path}.zip`)
    ? Buffer.from(unzipSync(readFileSync(`${path}.zip`))[`${name}.csv`]!)
    : readFileSync(`${path}.csv`);
  const [header] = parse(bytes, { to: 1, bom: true });
  if (!columns.every((column) => header!.includes(column))) {
    throw new Error(`${name} needs the columns ${columns.join(', ')}.`);
  }
  return bytes;
}

export const toRows = (bytes: Buffer): Row[] => parse(bytes, { columns: true, bom: true });

export function toCsv(rows: Record<string, string | number>[]): Buffer {
  const lines = [Object.keys(rows[0]!), ...rows.map((row) => Object.values(row))];
  return Buffer.from(lines.map((cells) => cells.join()).join('\n'));
}

/** Wraps a part of the benchmark that cannot run without the public data. */
export function needsData(part: () => unknown) {
  return () => (DATA ? part() : console.log('This part needs DATA. See bench/results/data.ts.\n'));
}
