/** Besides the guest's own. A signal gives 128 plus its number, as it does in a shell. */
export enum ExitStatus {
  Success = 0,
  /** Bad usage or bad input, for the commands that run no guest. */
  Failure = 1,
  Limit = 124,
  BadInput = 125,
  Crash = 126,
}
