// V8 lifts nothing out of a loop that tests its condition first, and so builds each vector constant anew at every step.
// This AssemblyScript transform turns `for (a; b; c) body` into `a; if (b) do body while (c, b)`.

import { ForStatement, Node, Statement } from 'assemblyscript';

function rotated({ initializer, condition, incrementor, body, range }) {
  const goesOn = incrementor ? Node.createCommaExpression([incrementor, condition], range) : condition;
  const loop = Node.createIfStatement(condition, Node.createDoStatement(body, goesOn, range), null, range);
  return Node.createBlockStatement(initializer ? [initializer, loop] : [loop], range);
}

function visit(node) {
  if (Array.isArray(node)) return node.map(visit);
  if (!(node instanceof Statement)) return node;
  for (const [name, part] of Object.entries(node)) node[name] = visit(part);
  return node instanceof ForStatement && node.condition ? rotated(node) : node;
}

export const rotateLoops = {
  afterParse({ sources }) {
    for (const source of sources.filter(({ isLibrary }) => !isLibrary)) source.statements = visit(source.statements);
  },
};
