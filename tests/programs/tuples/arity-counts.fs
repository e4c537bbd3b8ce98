\ A pattern never matches a tuple with another number of fields.
7 1 out  7 8 9 3 out
7 0b10 2 ?exist .  7 0b1 1 ?exist . cr  \ expect: 0 1
