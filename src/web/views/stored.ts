/**
 * A view of something that the service stores, such as a session. The form holds its terms, and is
 * locked for as long as it exists, so that it shows the terms that are in force.
 */
import { type Refusal, send } from '../api.js';
import { button, type Child, element } from '../dom.js';
import type { Form } from '../form/form.js';
import { card } from '../parts/cards.js';
import { recall, remember } from '../storage.js';
import { type Example, View, type ViewSpec } from './view.js';

export interface StoredSpec extends ViewSpec {
  /** The path of the collection. */
  collection: string;
  /** The card that is shown before anything is stored. */
  invitation: { title: string; text: string; action: string };
  /** The text of the button that deletes it. */
  deletion: string;
  /** Stores it under this id. */
  create(id: string, form: Form): Promise<void>;
  /** Fetches it, and returns the cards that work with it. */
  open(path: string, form: Form): Promise<Child[]>;
}

export class StoredView extends View<StoredSpec> {
  private readonly storageKey = `${this.spec.name}:id`;
  private id = recall<string>(this.storageKey);

  constructor(spec: StoredSpec) {
    super(spec, spec.examples[0]);
    this.form.root.addEventListener('input', () => void this.refresh());
    const remove = button(spec.deletion, () => this.show(() => this.remove()), 'unlock');
    this.panel.prepend(remove);
    this.setId(this.id);
  }

  /** A link's terms are for a new one. The service keeps the earlier one. */
  override choose(example: Example): Promise<void> {
    this.setId(undefined);
    return super.choose(example);
  }

  refresh(): Promise<void> {
    return this.show(() => this.draw());
  }

  private async draw(): Promise<Child[]> {
    const { collection, invitation } = this.spec;
    if (this.id) return this.spec.open(`${collection}/${this.id}`, this.form);
    const create = button(
      invitation.action,
      () => {
        create.disabled = true;
        return this.show(() => this.create());
      },
      'primary',
    );
    return [card(invitation.title, element('p', '', invitation.text), create)];
  }

  private async create(): Promise<Child[]> {
    const id = newId('playground');
    this.setId(id);
    try {
      await this.spec.create(id, this.form);
    } catch (error) {
      // It may be stored in part. The first error is the one to show.
      await this.remove().catch(() => this.setId(undefined));
      throw error;
    }
    return this.draw();
  }

  private async remove(): Promise<Child[]> {
    await send(`${this.spec.collection}/${this.id}`, { method: 'DELETE' }).catch((error) => {
      if ((error as Refusal).status !== 404) throw error;
    });
    remember(`${this.spec.collection}/${this.id}`, undefined);
    this.setId(undefined);
    return this.draw();
  }

  private setId(id: string | undefined): void {
    this.id = id;
    remember(this.storageKey, id);
    this.form.root.disabled = id !== undefined;
    this.examples.disabled = id !== undefined;
  }
}

/** `crypto.randomUUID` is missing on a page that is served over plain HTTP. */
export function newId(prefix: string): string {
  return `${prefix}-${crypto.getRandomValues(new BigUint64Array(1))[0]!.toString(36)}`;
}
