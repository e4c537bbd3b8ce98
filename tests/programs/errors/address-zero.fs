: peek 0 @ ;
peek
\ expect-error: invalid memory address 0
\ expect-error: address-zero.fs:1:10
