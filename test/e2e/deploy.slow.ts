/** The files in deploy/, against Prometheus's promtool and the schemas of Kubernetes. */
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { parse, parseAllDocuments } from 'yaml';
import { variableNames } from '../../src/config.js';
import { limits } from '../../src/limits.js';
import { version } from '../../src/manifest.js';
import { startApp } from '../support/app.js';
import { ROOT } from '../support/binary.js';
import { scratchFolder } from '../support/scratch.js';

const ALERTS = join(ROOT, 'deploy/alerts.yml');

t.test('each alert fires on its own fault, and none on a healthy service', async (t) => {
  const text = readFileSync(ALERTS, 'utf8');
  const metrics = await (await startApp(t)).ok('/metrics');
  for (const [name] of text.matchAll(/whento_\w+/g)) {
    t.match(metrics, `# TYPE ${name.replace(/_count$/, '')} `);
  }

  const requests = (status: number) => `whento_request_seconds_count{status="${status}"}`;
  const healthy = {
    'up{job="whento"}': '1x40',
    [requests(200)]: '0+100x40',
    whento_dropped_log_lines: '0x40',
    whento_store_ready: '1x40',
  };
  const faults: [alert: string, series: object][] = [
    ['none', {}],
    ['WhentoDown', { 'up{job="whento"}': '0x40' }],
    ['WhentoDown', { 'up{job="whento"}': '1x20 stale' }],
    ['WhentoCannotStore', { 'whento_store_commit_seconds_count{result="failed"}': '0+1x40' }],
    ['WhentoCannotStore', { whento_store_ready: '1x30 0x10' }],
    ['WhentoFault', { [requests(500)]: '_x35 1x5' }],
    ['WhentoFault', { 'whento_recovered_faults_total{kind="solver"}': '0x35 1x5' }],
    ['WhentoOverloaded', { [requests(503)]: '0+10x40' }],
    ['WhentoLosingItsLog', { whento_dropped_log_lines: '0x35 7x5' }],
  ];
  const { rules } = parse(text).groups[0];
  t.strictSame(['none', ...rules.map(({ alert }: any) => alert)], [...new Map(faults).keys()]);
  t.ok(rules.every(({ annotations }: any) => annotations.action));

  const tests = faults.map(([name, fault]) => ({
    interval: '1m',
    input_series: Object.entries({ ...healthy, ...fault }).map(([series, values]) => ({
      series,
      values,
    })),
    promql_expr_test: [
      {
        expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
        eval_time: '40m',
        exp_samples: name === 'none' ? [] : [{ labels: `{alertname="${name}"}`, value: 1 }],
      },
    ],
  }));
  const file = join(scratchFolder(t), 'tests.yml');
  writeFileSync(file, JSON.stringify({ rule_files: [ALERTS], tests }));
  const promtool = (...words: string[]) => execFileSync('promtool', words, { encoding: 'utf8' });
  t.match(promtool('check', 'rules', ALERTS), 'SUCCESS');
  t.match(promtool('test', 'rules', file), 'SUCCESS');
});

t.test('the manifest is valid, and fits this release', async (t) => {
  const objects = parseAllDocuments(readFileSync('deploy/kubernetes.yml', 'utf8')).map((each) =>
    each.toJS(),
  );
  for (const object of objects) {
    const { [object.kind]: Model } = await import(`kubernetes-models/${object.apiVersion}`);
    t.doesNotThrow(() => new Model(object).validate(), object.kind);
    t.throws(() => new Model({ ...object, spec: { selector: 7 } }).validate());
  }

  const [job, pod] = objects.slice(0, 2).map(({ spec }) => spec.template.spec);
  for (const { image, env } of [...job.containers, ...pod.containers]) {
    t.equal(image, `whento:${version}`);
    t.ok(env.every(({ name }: any) => variableNames.includes(name)));
  }
  const drain = pod.containers[0].env.find(({ name }: any) => name === 'DRAIN_SECONDS').value;
  t.ok(pod.terminationGracePeriodSeconds > Number(drain) + limits.shutdownSeconds);
});
