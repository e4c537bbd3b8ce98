:cube dup * ;  \ expect-error: words need a space between them: `: cube`
