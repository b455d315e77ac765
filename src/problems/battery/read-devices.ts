/** Checks the devices of a battery request, which lists them or gives the fields of one. */
import * as api from '../../../schemas/battery.js';
import { fieldProblem } from '../../errors.js';
import { limits } from '../../limits.js';
import type { GivenDevice } from './maths/situation.js';

const REQUIRED = ['capacity', 'level', 'maxCharge'] as const;

/** A slot's fields about the only device, each with what takes its place in `devices`. */
const SLOT_OVERRIDES = {
  minLevel: 'targets',
  maxCharge: 'firstSlot and lastSlot',
  maxDischarge: 'firstSlot and lastSlot',
} as const;

/** The devices as they were sent. A request without `devices` is itself the only one. */
export function sentDevices(request: api.BatteryDecisionRequest): api.BatteryDevice[] {
  return request.devices ?? [request as api.BatteryDevice];
}

export function deviceName({ name }: api.BatteryDevice, index: number): string {
  return name ?? String(index);
}

/** Such as `devices.2 ("van")`. */
export function describeDevice({ name }: api.BatteryDevice, index: number): string {
  return `devices.${index}${name === undefined ? '' : ` (${JSON.stringify(name)})`}`;
}

export function readDevices(request: api.BatteryDecisionRequest): GivenDevice[] {
  const { devices, slots } = request;
  if (!devices) {
    const missing = REQUIRED.find((field) => request[field] === undefined);
    if (!missing) return [readDevice(request as api.BatteryDevice)];
    throw fieldProblem(`/${missing}`, `${missing} is required. Add it, or send devices.`);
  }
  assertNoFieldsOfOne(request);
  if (devices.length * slots.length > limits.deviceSlots) {
    throw fieldProblem(
      '/devices',
      `${devices.length} devices × ${slots.length} slots is over the limit of ${limits.deviceSlots} (deviceSlots). Send fewer slots, and make the later ones longer with hours.`,
    );
  }
  const names = devices.map(deviceName);
  return devices.map((device, index) => {
    const refuse: Refuse = (field, detail) => {
      const pointer = `/devices/${index}/${field}`;
      throw fieldProblem(pointer, `In ${describeDevice(device, index)}, ${detail}`);
    };
    const namesake = names.indexOf(names[index]!);
    if (namesake < index) refuse('name', `the name is that of devices.${namesake}. Change one.`);
    assertStay(device, slots.length, refuse);
    return readDevice(device, refuse);
  });
}

type Refuse = (field: string, detail: string) => never;

const refuseField: Refuse = (field, detail) => {
  throw fieldProblem(`/${field}`, detail);
};

export function readDevice(fields: api.BatteryDevice, refuse = refuseField): GivenDevice {
  const { capacity, maxCharge, minLevel: reserve = 0 } = fields;
  if (reserve > capacity) {
    refuse(
      'minLevel',
      `minLevel (${reserve}) is above capacity (${capacity}). Send the reserve as energy, not as a percentage.`,
    );
  }
  if (maxCharge > 0 && maxCharge * limits.slotsToFill < capacity) {
    refuse(
      'maxCharge',
      `maxCharge (${maxCharge}) takes over ${limits.slotsToFill} slots to fill a capacity of ${capacity} (slotsToFill). Send both in the same unit.`,
    );
  }
  return {
    capacity,
    level: Math.max(0, fields.level),
    reserve,
    minCharge: fields.minCharge ?? 0,
    maxCharge,
    maxDischarge: fields.maxDischarge ?? 0,
    chargeEfficiency: fields.chargeEfficiency ?? 1,
    dischargeEfficiency: fields.dischargeEfficiency ?? 1,
    wearCost: fields.wearCost ?? 0,
    chargeFromGrid: fields.chargeFromGrid ?? true,
    dischargeToGrid: fields.dischargeToGrid ?? true,
    endValue: fields.endValue,
    firstSlot: fields.firstSlot,
    lastSlot: fields.lastSlot,
    targets: fields.targets,
  };
}

function assertNoFieldsOfOne(request: api.BatteryDecisionRequest): void {
  const stray = Object.entries(request).find(
    ([field, value]) => value !== undefined && api.DEVICE_FIELDS.includes(field),
  )?.[0];
  if (stray) {
    refuseField(stray, `${stray} describes one device. With devices, move it into one of them.`);
  }
  for (const [at, slot] of request.slots.entries()) {
    for (const [field, instead] of Object.entries(SLOT_OVERRIDES)) {
      if (slot[field as keyof typeof SLOT_OVERRIDES] === undefined) continue;
      refuseField(
        `slots/${at}/${field}`,
        `slots.${at}.${field} does not say which device it is for. Use that device's ${instead}.`,
      );
    }
  }
}

function assertStay(device: api.BatteryDevice, slotCount: number, refuse: Refuse): void {
  const { firstSlot = 0, lastSlot = slotCount - 1, targets = [] } = device;
  const assertListed = (field: string, slot: number): void => {
    if (slot < slotCount) return;
    refuse(
      field,
      `${field.replaceAll('/', '.')} is ${slot}, but the last slot is ${slotCount - 1}. Count from 0, or send more slots.`,
    );
  };
  assertListed('firstSlot', firstSlot);
  assertListed('lastSlot', lastSlot);
  if (firstSlot > lastSlot) {
    refuse('firstSlot', `firstSlot (${firstSlot}) is after lastSlot (${lastSlot}). Swap them.`);
  }
  const seen = new Set<number>();
  for (const [at, { slot }] of targets.entries()) {
    const field = `targets/${at}/slot`;
    assertListed(field, slot);
    if (seen.has(slot)) refuse(field, `slot ${slot} has two targets. Keep the higher one.`);
    seen.add(slot);
  }
}
