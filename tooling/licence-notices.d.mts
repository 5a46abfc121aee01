export function licenceNotices(product: string, files: Iterable<string>): string | undefined;
