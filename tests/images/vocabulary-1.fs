\ How vocabulary-1.ron was made, by the first release: it holds each number and name that
\ an image can have of PIOS, ADM and Scriptic. Given vocabulary-1.in, it has to print
\ vocabulary-1.out for ever.

symbol GO  symbol KEY  signal BELL
agent holder  var held integer  :*hold 7 held ! ;  end-agent
0 holder spawn constant HOLDER
KEY 4 2 out  KEY 5 2 out

%pios
\ Byte code as data, and the same as a tool, which an image has by its mnemonics.
const every-opcode [
  "\x01\x01" "\x02\x02\x00" "\x03\x03\x00\x00\x00" "\x04\x04\x00\x00\x00\x00\x00\x00\x00"
  "\x05\x00\x00\x00\x00\x00\x00\x14\x40" "\x06\x01s" "\x07\x01\x00\x00\x00b"
  "\x08\x0b\x01\x00\x02\x02\x00\x00\x00\x03x\x01\x06" "\x09\x07\x00"
  "\x0a\x0b\x0c\x0d\x0e\x0f\x10\x11\x12\x13\x14\x15\x16\x17\x18\x19\x1a\x1b\x1c\x1d"
  "\x1e\x1f\x20\x21\x22\x23\x24\x25\x26\x27\x28\x29\x2a\x2b\x2c\x2d\x2e\x2f\x30\x31"
  "\x32\x33\x34\x35\x36\x37\x38\x39\x3a\x3b\x3c\x3d\x3e\x3f\x40\x41\x42\x43\x44\x45"
  "\x46\x47\x48\x49\x4a\x4b\x4c\x4d\x4e\x4f\x50\x51\x52\x53\x54\x55\x56\x57\x58\x59"
  "\x5a\x5b\x5c\x5d\x5e\x5f\x60\x61\x62\x63\x64\x65\x66\x67\x68\x69\x6a\x6b\x6c\x6d"
  "\x6e\x6f\x70\x71\x72\x73\x74\x75\x76\x77\x78\x79\x7a\x7b\x7c\x7d\x7e\x7f\x80\x81"
  "\x82\x83\x84\x85\x86\x87\x88\x89\x8a\x8b\x8c\x8d\x8e\x8f\x90\x91\x92\x93\x94\x95"
  "\x96\x97\x98\x99\x9a\x9b\x9c\x9d\x9e\x9f\xa0\xa1\xa2\xa3\xa4\xa5\xa6\xa7\xa8\xa9"
  "\xaa\xab\xac\xad\xae\xaf\xb0\xb1\xb2\xb3\xb4\xb5\xb6\xb7\xb8\xb9\xba\xbb\xbc\xbd"
  "\xbe\xbf\xc0\xc1\xc2\xc3\xc4\xc5\xc6\xc7\xc8\xc9\xca\xcb\xcc\xcd\xce\xcf\xd0\xd1"
  "\xd2\xd3\xd4\xd5\xd6\xd7\xd8\xd9\xda\xdb\xdc\xdd\xde\xdf\xe0\xe1\xe2\xe3\xe4\xe5"
  "\xe6\xe7\xe8\xe9\xea\xeb\xec\xed\xee\xef\xf0\xf1\xf2\xf3\xf4\xf5\xf6\xf7\xf8\xf9"
]
-9 0.32 NewStack Pop  every-opcode 0.32 -9 Poke  -9 Codify Pop

\ An agent that waits with ways back on P, and the tuples of a work space.
tool inner  'GO 1 1 Rd  1 0 div  Return  error: Print Cr  end-tool
tool outer  @inner Call  "returned" Print.S Cr  end-tool
start outer
3.32 33 PortOut

%adm
Silent = 1;
operators is [7 + 2, 7 - 2, 7 * 2, 7 / 2, 7 % 2, 1 < 2, 1 <= 2, 1 > 2, 1 >= 2, 1 == 2, 1 != 2];
logic is [true && false, true || false, !true, -[1, 2][2], "abc"#, true ? 1 : 2, @ == @];
functions is [abs(-1), min(1, 2), max(1, 2), int(2.5), float(2), str(2), sqrt(4), sin(0), cos(0),
  atan2(0, 1), exp(0), log(1), pow(2, 3)];
probes is [tuple(KEY, ?), count(KEY, ?), sum(KEY, ?), agent($HOLDER, held)];
// The stream of a formula's random numbers follows from its name.
dice is [rand(1000000), rand(1000000)];

%scriptic
int shared
ask(x) = { x output? . x forced? . x matches? . }
\ It waits with addresses of variables on its stack, and in a variable.
main = int local = 4, pointer: { 5 shared !  local pointer ! };
  { local shared GO 1 1 rd @ . @ . pointer @ @ . }; {. BELL signalled . .}; {. 999 stopped . .};
  (while (pass 2 <); { pass . }); ask(local?); ask(3!); { cr }
start main
%forth
constant script  settle
