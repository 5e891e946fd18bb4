// NOT BUILT YET
export {};
