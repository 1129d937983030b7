import { execFileSync } from 'node:child_process';

/** Tests run the built code, so it must be fresh even when vitest is started directly. */
export default function build() {
  execFileSync(process.execPath, ['scripts/ready.mjs'], { stdio: 'inherit' });
}
