symbol K  K 0b10 2 in  \ expect-error: no tuple matches (K, ?), and nothing more can happen
