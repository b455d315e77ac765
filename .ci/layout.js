/** A rule for the linter that holds the layout in CONTRIBUTING.md. Paths are relative to `src`. */
import { readdirSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

const SRC = join(import.meta.dirname, '../src');
const MOST_FILES = 15;

const ASSEMBLY = /^(app|index|migrations|worker)\.|^cli\//;
const PURE = /^core\/|^problems\/[^/]+\/maths\//;
const CATALOGUES = /^(errors|limits)\.js$|^(node:crypto|jstat)$/;
const SERVER =
  /^(http\/|app\.|services\.|cli\/)|(routes|intake)\.[jt]s$|^(@?fastify|pino|prom-client)\b/;

const problemIn = (path) => /^problems\/([^/]+)\//.exec(path)?.[1];

/** Says why `file` may not import `target`, which is a path or the name of a package. */
function objection(file, target, isLoaded) {
  const isWireType = !isLoaded && target.startsWith('../schemas/');
  if (PURE.test(file) && !PURE.test(target) && !CATALOGUES.test(target) && !isWireType) {
    return "The mathematics is pure: it imports only mathematics, errors, limits and the API's types.";
  }
  if (isLoaded && SERVER.test(target) && !SERVER.test(file)) {
    return 'The library must not load the server, so only routes and the app may import this.';
  }
  if (ASSEMBLY.test(file)) return undefined;
  if (ASSEMBLY.test(target)) return 'Nothing imports the files that assemble the program.';
  if (problemIn(target) && problemIn(target) !== problemIn(file)) {
    return 'Only the files that assemble the program may import a problem from outside it.';
  }
}

function create(context) {
  const folder = dirname(context.filename);
  const inSrc = (path) => relative(SRC, path).replaceAll(sep, '/');
  const check = (node) => {
    const name = node.source?.value;
    if (typeof name !== 'string') return;
    const target = name.startsWith('.') ? inSrc(join(folder, name)) : name;
    const isLoaded =
      node.type !== 'ImportExpression' && (node.importKind ?? node.exportKind) !== 'type';
    const message = objection(inSrc(context.filename), target, isLoaded);
    if (message) context.report({ node, message });
  };
  return {
    Program(node) {
      const files = readdirSync(folder, { withFileTypes: true }).filter((each) => each.isFile());
      if (files.length <= MOST_FILES) return;
      context.report({ node, message: `This folder has over ${MOST_FILES} files. Split it.` });
    },
    ImportDeclaration: check,
    ImportExpression: check,
    ExportAllDeclaration: check,
    ExportNamedDeclaration: check,
  };
}

export default { meta: { name: 'whento' }, rules: { layout: { create } } };
