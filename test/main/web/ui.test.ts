import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { CLI, resolvent, scratchFolders, start } from '../../support/built.ts';
import { writeSmallStack } from '../../support/small-stack.ts';

const scratch = scratchFolders();

test.skipIf(process.platform === 'win32').each(['SIGINT', 'SIGHUP'])(
  'ui opens its input, and %s leaves no process and no scratch file',
  async (signal) => {
    const temporary = scratch();
    const env = { ...process.env, TMPDIR: temporary, RESOLVENT_PREFERENCES: scratch() };
    const words = [CLI, 'ui', await writeSmallStack(scratch()), '--no-open'];
    const { child, printed, finished } = start(process.execPath, words, { env });
    onTestFinished(() => void child.kill());
    const address = await printed(/http:\/\/127\.0\.0\.1:\d+\/[0-9a-f]{48}\//);
    const { origin } = new URL(address);
    expect((await fetch(origin)).status).toBe(403);
    const state = async () =>
      (await fetch(`${address}call`, { method: 'POST', headers: { origin }, body: '{"name":"state"}' })).json();
    await expect.poll(async () => (await state()).value.alignment?.frames.length, { timeout: 60_000 }).toBe(4);

    child.kill(signal);
    // The engine shares the output pipes, so they close only when it too has ended.
    expect((await finished).status).toBe(0);
    expect(readdirSync(temporary)).toEqual([]);
  },
);

test('a port in use is one sentence', async () => {
  const other = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void other.close());
  await once(other, 'listening');
  const { port } = other.address();
  expect(await resolvent(['ui', '--no-open', '--port', String(port)])).toMatchObject({
    status: 2,
    stderr: `resolvent: Cannot listen on port ${port}: another program is using it.\n`,
  });
});
