// Makes a child of Node look like a utility process: it has Electron's version and parentPort, and no process.send.
const { EventEmitter } = require('node:events');
const { decode, encode } = require('./clone.cjs');

const send = process.send.bind(process);
process.send = undefined;
process.versions.electron = require('electron/package.json').version;
process.parentPort = Object.assign(new EventEmitter(), { postMessage: (message) => send(encode(message)) });
// Electron holds messages back until there is a listener.
process.parentPort.once('newListener', () =>
  process.on('message', (bytes) => process.parentPort.emit('message', { data: decode(bytes), ports: [] })),
);
process.on('disconnect', () => process.exit());
