/** What the reader returns: rows that are values over spans of time, and how they were read. */
import { counted } from '../answers/wording.js';
import { quote } from './file-error.js';
import type { Figure } from './options.js';
import { type Remarks, sentences } from './remarks.js';
import type { Rows } from './rows/collect.js';
import type { Table } from './table.js';
import type { Clock } from './time/clock.js';
import type { Timeline } from './time/order.js';
import { stepText } from './time/steps.js';

/** One data row. In the optional columns, such as `forecast`, an empty cell is null. */
export interface Observation extends Partial<Record<Figure, number | null>> {
  /** The line number in the file. */
  row: number;
  value: number;
  /** The instants at which the span starts and ends, where the file tells. */
  start?: number;
  end?: number;
  group: string;
  id?: string;
  status?: 'open' | 'abandoned';
}

/**
 * The fields of the observations, each by the index of the row. A reader returns these first, so
 * that a long file's cells are freed before its observations are made.
 */
export interface Fields {
  /** The indices of the rows that are kept, oldest first. */
  sequence: number[];
  lines: number[];
  values: Float64Array;
  starts?: Float64Array;
  ends?: Float64Array;
  groups?: string[];
  ids?: string[];
  statuses?: Observation['status'][];
  figures: Map<Figure, (number | null)[]>;
}

export interface History {
  /** Oldest first. */
  observations: Observation[];
  table: Table;
  clock: Clock;
  /** False if the rows have no times, or only numbers that count from an unknown date. */
  hasDates: boolean;
  hasTimeOfDay: boolean;
  file: FileReport;
}

export interface FileReport {
  column: string;
  sheet: string | null;
  encoding: string;
  dateColumn: string | null;
  order: Timeline['order'];
  timeZone: string | null;
  stepSeconds: number | null;
  rows: number;
  /** What was read, and then whatever was assumed or left out, in whole sentences. */
  remarks: string[];
}

interface Reading {
  table: Table;
  rows: Rows;
  timeline: Timeline;
  /** What a row is called, and how many were read. */
  noun: string;
  count: number;
  stepMs?: number;
}

export function listObservations(fields: Fields): Observation[] {
  const { sequence, lines, values, starts, ends, groups, ids, statuses, figures } = fields;
  return sequence.map((at) => {
    const observation: Observation = {
      row: lines[at]!,
      value: values[at]!,
      start: starts?.[at],
      end: ends?.[at],
      group: groups?.[at] ?? '',
    };
    if (ids) observation.id = ids[at];
    if (statuses?.[at]) observation.status = statuses[at];
    for (const [name, all] of figures) observation[name] = all[at];
    return observation;
  });
}

export function describeFile(reading: Reading, remarks: Remarks): FileReport {
  const { table, rows, timeline, noun, count, stepMs } = reading;
  const { sheet = null, encoding } = table.source;
  const { order, stamp, clock } = timeline;
  const { title } = table.value;
  const date = stamp && (stamp.date.name ? quote(stamp.date.name) : `column ${stamp.date.title}`);
  const opening = [
    `Read ${counted(count, noun)} from ${quote(title)}`,
    sheet !== null && ` on the sheet ${quote(sheet)}`,
    date && `, ${order} by ${date}`,
    stepMs !== undefined && `, in steps of ${stepText(stepMs)}`,
  ];
  return {
    column: title,
    sheet,
    encoding,
    dateColumn: stamp?.date.name ?? null,
    order,
    timeZone: clock.zone,
    stepSeconds: stepMs ? stepMs / 1000 : null,
    rows: count,
    remarks: sentences([
      `${sentences(opening).join('')}.`,
      table.source.remark,
      table.header.remark,
      ...rows.remarks,
      ...timeline.remarks,
      ...remarks,
    ]),
  };
}
