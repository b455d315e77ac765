import { find } from './dom.js';
import { skiRentalView } from './ski-rental-view.js';
import { searchView } from './search-view.js';

const views = [
  { hash: '#rent', root: find('#rent-view'), refresh: skiRentalView(find('#rent-view')) },
  { hash: '#trade', root: find('#trade-view'), refresh: searchView(find('#trade-view')) },
];

function showCurrent(): void {
  const current = views.find(({ hash }) => hash === location.hash) ?? views[0]!;
  for (const { hash, root } of views) {
    root.hidden = root !== current.root;
    find(`nav [href="${hash}"]`).ariaCurrent = root.hidden ? null : 'page';
  }
  void current.refresh();
}

addEventListener('hashchange', showCurrent);
find('#access').addEventListener('input', showCurrent);
find('#access').addEventListener('submit', (event) => event.preventDefault());
showCurrent();
