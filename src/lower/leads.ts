import type { Module } from "./module.ts";

export function isWorthFollowing(module: Module, specifier: string, isNeighbour: boolean): boolean {
  return true;
}
