// An AssemblyScript transform, for two things that neither it nor V8 does to loops.

import { CallExpression, ForStatement, Node, Statement } from 'assemblyscript';

/**
 * V8 lifts nothing out of a loop that tests its condition first, and so builds each vector constant anew at every step.
 * This turns `for (a; b; c) body` into `a; if (b) do body while (c, b)`.
 */
function rotated({ condition, incrementor, body, range }) {
  const goesOn = incrementor ? Node.createCommaExpression([incrementor, condition], range) : condition;
  return Node.createIfStatement(condition, Node.createDoStatement(body, goesOn, range), null, range);
}

/** Writes out `for (a; unrolled(b, most); c) body` as that many steps. See `unrolled` in the kernels' `simd.ts`. */
function writtenOut({ condition: { args }, incrementor, body, range }) {
  const [goesOn, most] = args;
  const step = [body, Node.createExpressionStatement(incrementor)];
  const steps = (count) =>
    Node.createIfStatement(
      goesOn,
      Node.createBlockStatement(count > 1 ? [...step, steps(count - 1)] : step, range),
      null,
      range,
    );
  return steps(Number(most.range.toString()));
}

function visit(node) {
  if (Array.isArray(node)) return node.map(visit);
  if (!(node instanceof Statement)) return node;
  for (const [name, part] of Object.entries(node)) node[name] = visit(part);
  if (!(node instanceof ForStatement && node.condition)) return node;
  const { initializer, condition, range } = node;
  const isUnrolled = condition instanceof CallExpression && condition.expression.text === 'unrolled';
  const loop = isUnrolled ? writtenOut(node) : rotated(node);
  return Node.createBlockStatement(initializer ? [initializer, loop] : [loop], range);
}

export const reshapeLoops = {
  afterParse({ sources }) {
    for (const source of sources.filter(({ isLibrary }) => !isLibrary)) source.statements = visit(source.statements);
  },
};
