import { spawn } from 'node:child_process';

/** Asks the desktop to open a URL. Where there is none, the printed address is all that the user needs. */
export function openBrowser(url: string): void {
  const openers: Partial<Record<NodeJS.Platform, string[]>> = {
    darwin: ['open'],
    win32: ['rundll32', 'url.dll,FileProtocolHandler'],
  };
  const [command = 'xdg-open', ...args] = openers[process.platform] ?? [];
  // The browser may outlive us, and has no use for the Fastly token or any other secret of ours.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(?:FASTLY|EDGEWARD)_/.test(name)),
  );
  spawn(command, [...args, url], { detached: true, stdio: 'ignore', env })
    .on('error', () => undefined)
    .unref();
}
