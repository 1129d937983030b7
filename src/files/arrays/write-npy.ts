const HEADER_BYTES = 128;
const MAGIC = '\x93NUMPY\x01\x00';

/** Format 1.0: the magic, the length of the rest, and a Python dictionary padded with spaces. */
export function npyHeader(dtype: string, shape: string, byColumn = false): Buffer {
  const dictionary = `{'descr': '${dtype}', 'fortran_order': ${byColumn ? 'True' : 'False'}, 'shape': (${shape}), }`;
  const header = Buffer.from(`${`${MAGIC}\0\0${dictionary}`.padEnd(HEADER_BYTES - 1)}\n`, 'latin1');
  header.writeUInt16LE(HEADER_BYTES - MAGIC.length - 2, MAGIC.length);
  return header;
}
