/** Routes by the URL fragment, which names a view, and in a shared link also holds its inputs. */
import { keyInput } from './api.js';
import { batteryBacktest } from './battery/backtest.js';
import { batteryDecision } from './battery/decision.js';
import { element } from './dom.js';
import { fleetBacktest } from './fleet/backtest.js';
import { fleetDecision } from './fleet/decision.js';
import { acceptDrops } from './parts/file-slot.js';
import { searchBacktest } from './search/backtest.js';
import { liveSession } from './search/session.js';
import { rentalBacktest } from './ski-rental/backtest.js';
import { rentalBooks } from './ski-rental/books.js';
import { rentalDecision } from './ski-rental/decision.js';
import { recall, remember } from './storage.js';
import type { View } from './views/view.js';

const problems = [
  { title: 'Rent or buy', views: [rentalDecision, rentalBooks], backtest: rentalBacktest },
  { title: 'Sell or buy', views: [liveSession], backtest: searchBacktest },
  { title: 'Charge or discharge', views: [batteryDecision], backtest: batteryBacktest },
  { title: 'How many to own', views: [fleetDecision], backtest: fleetBacktest },
];

// The links are made once and never replaced, so that the focus stays on the one that was used.
const pages = problems.flatMap(({ title, views, backtest }) => {
  const tab = element('a', { href: `#${views[0]!.spec.name}` }, title);
  const menu = element('nav', { className: 'menu', ariaLabel: title });
  document.querySelector('#tabs')!.append(tab);
  document.querySelector('main')!.append(menu);
  return [...views, backtest].map((view) => {
    const link = menu.appendChild(element('a', { href: `#${view.spec.name}` }, view.spec.title));
    menu.parentElement!.append(view.root);
    return { title, tab, menu, link, view, backtest };
  });
});

/** The views that have had an answer with the present API key. */
const refreshed = new Set<View>();
let current = pages[0]!;

function followAddress(): void {
  const [name, query] = location.hash.slice(1).split('?');
  current = pages.find(({ view }) => view.spec.name === name) ?? pages[0]!;
  for (const page of pages) {
    page.view.root.hidden = page !== current;
    page.menu.hidden = page.menu !== current.menu;
    page.link.ariaCurrent = page === current ? 'page' : null;
    page.tab.ariaCurrent = page.tab === current.tab ? 'true' : null;
  }
  const { view, title, tab, link } = current;
  tab.href = link.href;
  document.title = `${title}: ${view.spec.title} · whento`;
  document.querySelector('#subject')!.textContent = `${title}: ${view.spec.title}`;

  if (query !== undefined) {
    // A reload must not put the link's inputs back in place of later edits.
    history.replaceState(null, '', link.href);
    const inputs = Object.fromEntries(new URLSearchParams(query));
    void view.choose({ title: '', story: '', inputs });
  } else if (!refreshed.has(view)) {
    void view.refresh();
  }
  refreshed.add(view);
}

// A key may have been typed while the page was loading.
keyInput.value ||= recall<string>('key') ?? '';
remember('key', keyInput.value);
keyInput.addEventListener('input', () => {
  remember('key', keyInput.value);
  refreshed.clear();
  followAddress();
});
acceptDrops(document.documentElement, (file) => {
  location.hash = current.backtest.spec.name;
  current.backtest.takeFile(file);
});
addEventListener('hashchange', followAddress);
followAddress();
