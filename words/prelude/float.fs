\ Floats in memory. A float takes a cell, and a short one (`sf`) half of that.

\ The size of a float.
8 constant float ( -- bytes )

\ The size of n floats.
: floats ( n -- bytes ) cells ;

\ Step to the next float.
: float+ ( addr -- addr' ) cell+ ;

\ Round an address up for a float.
: faligned ( addr -- addr' ) aligned ;

\ Round `here` up for a float.
: falign ( -- ) align ;

\ Define a field of one float.
: ffield: ( offset "name" -- offset' ) field: ;

\ Read a 64-bit float.
: df@ ( addr -- ) ( F: -- r ) f@ ;

\ Write a 64-bit float.
: df! ( addr -- ) ( F: r -- ) f! ;

\ The size of n 64-bit floats.
: dfloats ( n -- bytes ) cells ;

\ Step to the next 64-bit float.
: dfloat+ ( addr -- addr' ) cell+ ;

\ Round an address up for a 64-bit float.
: dfaligned ( addr -- addr' ) aligned ;

\ Round `here` up for a 64-bit float.
: dfalign ( -- ) align ;

\ Define a field of one 64-bit float.
: dffield: ( offset "name" -- offset' ) field: ;

\ The size of n 32-bit floats.
: sfloats ( n -- bytes ) 4 * ;

\ Step to the next 32-bit float.
: sfloat+ ( addr -- addr' ) 4 + ;

\ Round an address up for a 32-bit float.
: sfaligned ( addr -- addr' ) 3 + -4 and ;

\ Round `here` up for a 32-bit float.
: sfalign ( -- ) here sfaligned here - allot ;

\ Define a field of one 32-bit float.
: sffield: ( offset "name" -- offset' ) sfaligned 4 +field ;

\ Append a float to the data space.
: f, ( F: r -- ) here float allot f! ;

\ Define a word that pushes the address of a new float.
: fvariable ( "name" -- ) variable ;

\ Define a word that pushes a float.
: fconstant ( "name" -- ) ( F: r -- ) : postpone fliteral postpone ; ;

\ Print a float in a column, as `f>str-rdp` writes it.
: f.rdp ( width decimals digits -- ) ( F: r -- ) f>str-rdp type ;
