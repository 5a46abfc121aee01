// The peer: streams files from a folder, and asks nobody. Arguments: the folder, then a read size.
import { createReadStream, readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';

const [folder, readBytes] = process.argv.slice(2);
const sizes = new Map(readdirSync(folder).map((name) => [`/${name}`, statSync(join(folder, name)).size]));

const server = createServer((request, response) => {
  if (!sizes.has(request.url)) return response.writeHead(404).end();
  response.writeHead(200, { 'content-length': sizes.get(request.url) });
  createReadStream(join(folder, request.url), { highWaterMark: Number(readBytes) }).pipe(response);
}).listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
