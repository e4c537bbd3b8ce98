\ Files and blocks.

\ Leave a file's mode as it is: every file is read and written as bytes.
: bin ( mode -- mode ) ;

\ Like `included`, unless the file has been included before.
: required ( ... addr u -- ... ) 2dup (included?) if 2drop else included then ;

\ Like `include`, unless the file has been included before.
: require ( ... "file" -- ... ) (path) required ;

\ Another name for `require`.
: needs ( ... "file" -- ... ) require ;

\ Read a whole file into newly allocated memory.
: slurp-file ( addr u -- addr' u' )
  r/o open-file throw dup >r ['] slurp-fid catch  r> close-file drop  throw ;

\ Write one byte to a file.
: emit-file ( char file -- ior ) swap (byte) c!  (byte) 1 rot write-file ;

\ Read one byte from a file, or give -1 at its end.
: key-file ( file -- char ) (byte) 1 rot read-file throw  if (byte) c@ else -1 then ;

\ Write the changed blocks to the block file, and forget all blocks in memory.
: flush ( -- ) save-buffers empty-buffers ;

\ Interpret the blocks from the first to the last.
: thru ( ... first last -- ... ) 1+ swap over min ?do i load loop ;

\ Go on with the next block.
: --> ( -- ) refill drop ; immediate

\ Use another block file than blocks.fb.
: use ( "file" -- ) (path) open-blocks ;

\ Print a block as 16 lines of 64 characters.
: list ( u -- )
  dup block swap dup scr !  cr ." Screen " 0 (dec.r) cr
  16 0 do
    i 2 (dec.r) space
    dup i 64 * + 64 -trailing bounds ?do i c@ bl max emit loop cr
  loop drop ;
