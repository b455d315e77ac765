import { find } from './dom.js';
import { rentView } from './rent-view.js';
import { tradeView } from './trade-view.js';

const views = [
  { hash: '#rent', root: find('#rent-view'), refresh: rentView(find('#rent-view')) },
  { hash: '#trade', root: find('#trade-view'), refresh: tradeView(find('#trade-view')) },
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
