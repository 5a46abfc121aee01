// A client that compares every byte and still costs less than any server, so the server sets the pace.
import { connect } from 'node:net';

const received = Buffer.allocUnsafe(1024 * 1024);

/** A package is `block` over and over, so that a large one need not be held in memory. */
function matches(block, position, bytes) {
  for (let done = 0; done < bytes.length; ) {
    const at = (position + done) % block.length;
    const length = Math.min(bytes.length - done, block.length - at);
    if (bytes.compare(block, at, at + length, done, done + length) !== 0) return false;
    done += length;
  }
  return true;
}

/**
 * Downloads a package over one connection, again and again while `more()` holds, and gives the bytes
 * received. `stall`, if given, is awaited once the first answer has begun.
 */
export function download({ port, path, block, size, more = () => false, stall }) {
  return new Promise((resolve, reject) => {
    let head = '';
    let position = -1;
    let total = 0;

    function ask() {
      head = '';
      position = -1;
      socket.write(`GET ${path} HTTP/1.1\r\nhost: 127.0.0.1\r\nauthorization: Bearer bench\r\n\r\n`);
    }

    function afterHead(bytes) {
      const before = head.length;
      head += bytes.toString('latin1', 0, 4096);
      const end = head.indexOf('\r\n\r\n');
      if (end < 0) return undefined;
      if (!head.startsWith('HTTP/1.1 200 ') || !head.toLowerCase().includes(`content-length: ${size}\r\n`)) {
        socket.destroy(new Error(`Wrong answer for ${path}:\n${head.slice(0, end)}`));
        return undefined;
      }
      position = 0;
      if (stall && total === 0) {
        socket.pause();
        stall().then(() => socket.resume());
      }
      return bytes.subarray(end + 4 - before);
    }

    function take(length) {
      const bytes = position < 0 ? afterHead(received.subarray(0, length)) : received.subarray(0, length);
      if (bytes === undefined) return;
      if (position + bytes.length > size || !matches(block, position, bytes)) {
        return void socket.destroy(new Error(`Wrong bytes in ${path} after ${position}.`));
      }
      position += bytes.length;
      if (position < size) return;
      total += size;
      if (more()) return ask();
      resolve(total);
      socket.destroy();
    }

    const socket = connect({ port, host: '127.0.0.1', onread: { buffer: received, callback: take } }, ask)
      .setTimeout(60_000, () => socket.destroy(new Error(`${path} stalled.`)))
      .on('error', reject)
      .on('close', () => reject(new Error(`${path} was cut short.`)));
  });
}
