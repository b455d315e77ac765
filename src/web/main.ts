/** Shows whatever the address names: an example, a view with its inputs, or a view as it was left. */
import { readAddress } from './address.js';
import { element, find } from './dom.js';
import { PRESETS } from './presets.js';
import { searchView } from './search/view.js';
import { skiRentalView } from './ski-rental/view.js';
import type { View } from './view.js';

const views: View[] = [skiRentalView(), searchView()];

function followAddress(): void {
  const { name, inputs } = readAddress();
  const named = PRESETS.find(({ id }) => id === name);
  const current = views.find((view) => view.name === (named?.view ?? name)) ?? views[0]!;
  const isFresh = !inputs && !current.isLoaded;
  const preset = named ?? (isFresh ? PRESETS.find(({ view }) => view === current.name) : undefined);

  for (const view of views) {
    view.cancel();
    view.root.hidden = view !== current;
    find(`nav [href="#${view.name}"]`).ariaCurrent = view === current ? 'page' : null;
  }
  for (const { id } of PRESETS) {
    find(`#presets [href="#${id}"]`).ariaCurrent = id === preset?.id ? 'true' : null;
  }
  find('#story').textContent = preset?.story ?? '';

  const toLoad = preset?.inputs ?? inputs;
  if (toLoad) current.load(toLoad);
  else current.writeAddress();
  void current.refresh();
}

find('#presets').append(
  ...PRESETS.map(({ id, title }) => Object.assign(element('a', '', title), { href: `#${id}` })),
);
addEventListener('hashchange', followAddress);
find('#access').addEventListener('input', () => {
  void views.find(({ root }) => !root.hidden)!.refresh();
});
find('#access').addEventListener('submit', (event) => event.preventDefault());
followAddress();
