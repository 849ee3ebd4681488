export function nodeLoadsOf() { return null; }
export function extraCards() { return []; }
