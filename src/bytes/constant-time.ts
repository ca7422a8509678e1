/** Compares `secret` with as many bytes of `guess`, in the same steps wherever the two differ. */
export function equalInConstantTime(secret: Uint8Array, guess: Uint8Array): boolean {
  let difference = 0;
  for (let index = 0; index < secret.length; index++) difference |= secret[index] ^ guess[index];
  return difference === 0;
}
