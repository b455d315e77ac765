/** The parts of a request that both problems have. */
import type { Form } from './form.js';

export function readInterval(form: Form): object {
  if (form.isBlank('lower') && form.isBlank('upper')) {
    form.refuse('lower', 'and “At most” are both blank. Fill in one, or choose no forecast.');
  }
  return {
    lower: form.optionalNumber('lower'),
    upper: form.optionalNumber('upper'),
    confidence: form.share('confidence'),
  };
}

export function readGoal(form: Form): object {
  return {
    objective: form.text('objective'),
    maxShortfall: form.optionalNumber('maxShortfall'),
    maxRobustness: form.optionalNumber('maxRobustness'),
    explain: true,
  };
}
