// Structured clone between processes. Like Electron's, and unlike Node's own channel, it refuses shared memory.
const { Deserializer, Serializer } = require('node:v8');

exports.encode = (message) => {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(message);
  return serializer.releaseBuffer();
};

exports.decode = (bytes) => {
  const deserializer = new Deserializer(bytes);
  deserializer.readHeader();
  return deserializer.readValue();
};
