8 allocate throw dup free throw free throw
\ expect-error: is not from `allocate`, or has been freed
