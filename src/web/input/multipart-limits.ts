export interface MultipartLimits {
  /** Bytes in any one part, be it a file or a field. */
  readonly maxFileSize: number;
  readonly maxParts: number;
}

export const DEFAULT_MULTIPART_LIMITS: MultipartLimits = { maxFileSize: 1024 * 1024, maxParts: 100 };
