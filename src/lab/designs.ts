/** A request with the tables of its designs in place of their paths. The reader loads only if there is one. */
export async function withDesignsRead<Request extends { design?: unknown }>(
  request: Request,
  say: (reading: string) => void,
): Promise<Request> {
  if (request.design === undefined) return request;
  const design: unknown[] = [];
  for (const path of [request.design].flat()) {
    const read =
      typeof path === 'string' &&
      (await (await import('../files/design.js')).readDesign({ path, flags: true }));
    if (read) say(`${path}: ${read.reading}`);
    design.push(read ? read.design : path);
  }
  return { ...request, design };
}
