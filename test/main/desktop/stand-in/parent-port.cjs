// Makes a child of Node look like a utility process: it has Electron's version and parentPort, and no process.send.
const { EventEmitter } = require('node:events');
const { isMainThread } = require('node:worker_threads');
const { decode, encode } = require('./clone.cjs');

process.versions.electron = require('electron/package.json').version;
if (isMainThread) {
  const send = process.send.bind(process);
  process.send = undefined;
  process.parentPort = Object.assign(new EventEmitter(), { postMessage: (message) => send(encode(message)) });
  // Electron holds messages back until there is a listener.
  process.parentPort.once('newListener', () =>
    process.on('message', (bytes) => process.parentPort.emit('message', { data: decode(bytes), ports: [] })),
  );
  process.on('disconnect', () => process.exit());
}
