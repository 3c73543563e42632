import type { AddressInfo } from "node:net";

/** From the application's process: it wants a port. */
export interface PortRequest {
  readonly id: number;
  readonly port: number;
  readonly host?: string;
}

/** To the application's process, about the request with that `id`. A connection comes with its socket. */
export type PortNews =
  | { readonly id: number; readonly type: "opened"; readonly address: AddressInfo }
  | { readonly id: number; readonly type: "refused"; readonly code?: string; readonly message: string }
  | { readonly id: number; readonly type: "connection" };

/** From the application's process: its server for that request takes connections now. */
export interface PortReady {
  readonly id: number;
  readonly isReady: true;
}
