/** Who may talk to a server that switches real hardware. */
import { createHash, createHmac, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isIPv4, isIPv6 } from 'node:net';
import { hostname, networkInterfaces } from 'node:os';
import { Refusal } from './failures.js';

export const SECURITY_HEADERS = {
  // The pages set some colours and places in style attributes.
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; style-src-attr 'unsafe-inline'; img-src 'self' blob:; " +
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

/** An address as a URL writes it. */
export const bracketed = (address: string): string => (isIPv6(address) ? `[${address}]` : address);

/** The name in `name:port`, in its one canonical spelling; empty if there is anything else in it. */
function nameIn(authority: string): string {
  const url = `http://${authority}`;
  return /^[\w.:[\]-]+$/.test(authority) && URL.canParse(url) ? new URL(url).hostname : '';
}

export function isLoopback(address: string): boolean {
  const name = nameIn(bracketed(address));
  return name === 'localhost' || name === '[::1]' || (isIPv4(name) && name.startsWith('127.'));
}

/** Asked each time, because a laptop's addresses change. */
function machineNames(): string[] {
  const addresses = Object.values(networkInterfaces()).flatMap((list = []) =>
    list.map(({ address }) => address),
  );
  return [hostname(), `${hostname()}.local`, ...addresses];
}

function isOurs(name: string, listening: string): boolean {
  if (isLoopback(name)) return true;
  if (name === '' || isLoopback(listening)) return false;
  return [listening, ...machineNames()].some((own) => nameIn(bracketed(own)) === name);
}

/**
 * Refuses a request that another site's page made, or that came by a name someone else points at this machine.
 * Any port will do in Host, since a tunnel changes it.
 */
export function checkOrigin(headers: IncomingHttpHeaders, listening: string): void {
  const { host = '', origin, 'sec-fetch-site': site = 'none', 'sec-fetch-mode': mode } = headers;
  if (!isOurs(nameIn(host), listening))
    throw new Refusal(
      403,
      'The Host header does not name this server. Use the address that cabm serve printed.',
    );
  const own = [`http://${host}`, `https://${host}`].map((url) => new URL(url).origin);
  // An image or a script tag sends no Origin.
  const embedded = site !== 'none' && site !== 'same-origin' && mode !== 'navigate';
  if (embedded || (origin !== undefined && !own.includes(origin)))
    throw new Refusal(
      403,
      'The request has a foreign Origin. Only the dashboard may use this API from a browser.',
    );
}

function same(a: string, b: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(a), digest(b));
}

/** Event streams and download links cannot send a header, so a browser trades the token for this cookie. */
export function sessionCookie({ socket }: IncomingMessage, token: string): string {
  return `cabm-${socket.localPort}=${createHmac('sha256', token).update('session').digest('base64url')}`;
}

export function checkToken(request: IncomingMessage, token: string | undefined): void {
  if (token === undefined) return;
  const { authorization, cookie = '' } = request.headers;
  const known =
    authorization === undefined
      ? cookie.split(/;\s*/).some((pair) => same(pair, sessionCookie(request, token)))
      : same(/^Bearer +(.*)$/i.exec(authorization)?.[1] ?? '', token);
  if (!known)
    throw new Refusal(401, 'The token is missing or wrong. Send it as: Authorization: Bearer TOKEN');
}
