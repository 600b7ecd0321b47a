/** Frames from the host that wait for the guest's receive buffers. Later ones are dropped, as on a wire. */
export const MAX_WAITING_FRAMES = 256;

/** Buffer descriptors in one transmitted frame. A longer chain is a transmit underrun. */
export const MAX_FRAME_DESCRIPTORS = 256;
