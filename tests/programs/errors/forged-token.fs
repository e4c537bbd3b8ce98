: try ['] execute catch . drop ;
12345 try  ' dup 100000 + try  here try cr  \ expect: -9 -9 -9
12345 execute  \ expect-error: 12345 is not an execution token
