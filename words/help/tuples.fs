symbol PEARS                 \ a key that prints by name
PEARS 5 2 out                \ store (PEARS, 5), which has 2 fields
PEARS 0b10 2 rd .            \ read (PEARS, ?), and print the 5
\ The mask has a digit for each field: 1 is given, 0 is asked for.
PEARS 5 0b11 2 ?exist .      \ is there a (PEARS, 5)?
PEARS 0b10 2 in .            \ take it, waiting for one if need be
PEARS 0b10 2 -1 tryin        \ do not wait; a failure leaves the pattern
[if] 2drop 2drop .( none) [then]
