/** Routes by the URL fragment, which names a preset, a view with inputs, or a view in its last state. */
import { readAddress } from './address.js';
import { batteryPage } from './battery/page.js';
import { element, find } from './dom.js';
import { fleetPage } from './fleet/page.js';
import type { Page } from './page.js';
import { searchPage } from './search/page.js';
import { skiRentalPage } from './ski-rental/page.js';
import { View } from './view.js';

const pages: Page[] = [fleetPage, batteryPage, skiRentalPage, searchPage];
const views = pages.map((page) => new View(page));

function link(name: string, title: string, isCurrent: boolean): HTMLElement {
  const ariaCurrent = isCurrent ? 'true' : null;
  return Object.assign(element('a', '', title), { href: `#${name}`, ariaCurrent });
}

function followAddress(): void {
  const { name, inputs } = readAddress();
  const isNamed = ({ id }: { id: string }): boolean => id === name;
  const current =
    views.find(({ page }) => page.name === name || page.presets.some(isNamed)) ?? views[0]!;
  const { presets } = current.page;
  const preset = presets.find(isNamed) ?? (inputs || current.isLoaded ? undefined : presets[0]);

  for (const view of views) {
    view.cancel();
    view.root.hidden = view !== current;
  }
  const tabs = pages.map((page) => link(page.name, page.title, page === current.page));
  const examples = presets.map((each) => link(each.id, each.title, each === preset));
  find('#tabs').replaceChildren(...tabs);
  find('#examples').replaceChildren(...examples);
  find('#story').textContent = preset?.story ?? '';

  const toLoad = preset?.inputs ?? inputs;
  if (toLoad) current.load(toLoad);
  else current.writeAddress();
  void current.refresh();
}

find('main').append(...views.map(({ root }) => root));
addEventListener('hashchange', followAddress);
find('#access').addEventListener('input', () => {
  void views.find(({ root }) => !root.hidden)!.refresh();
});
find('#access').addEventListener('submit', (event) => event.preventDefault());
followAddress();
