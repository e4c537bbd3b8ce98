//! What the built-in words have to be, taken together.

use std::collections::BTreeSet;

use super::{built_in_words, session};

/// The words that Forth-2012 has in the twelve word sets, but for the assembler's.
const STANDARD: &str = r#"
    ! # #> #s ' ( * */ */mod + +! +loop , - . ." / /mod 0< 0= 1+ 1- 2! 2* 2/ 2@ 2drop 2dup 2over
    2swap : ; < <# = > >body >in >number >r ?dup @ abort abort" abs accept align aligned allot and
    base begin bl c! c, c@ cell+ cells char char+ chars constant count cr create decimal depth do
    does> drop dup else emit environment? evaluate execute exit fill find fm/mod here hold i if
    immediate invert j key leave literal loop lshift m* max min mod move negate or over postpone
    quit r> r@ recurse repeat rot rshift s" s>d sign sm/rem source space spaces state swap then
    type u. u< um* um/mod unloop until variable while word xor [ ['] [char] ]

    .( .r 0<> 0> 2>r 2r> 2r@ :noname <> ?do action-of again buffer: c" case compile, defer defer!
    defer@ endcase endof erase false hex holds is marker nip of pad parse parse-name pick refill
    restore-input roll s\" save-input source-id to true tuck u.r u> unused value within [compile] \

    blk block buffer flush load save-buffers update empty-buffers list scr thru

    2constant 2literal 2variable d+ d- d. d.r d0< d0= d2* d2/ d< d= d>s dabs dmax dmin dnegate m*/
    m+ 2rot 2value du<

    catch throw

    at-xy key? page +field begin-structure cfield: ekey ekey>char ekey>fkey ekey? emit?
    end-structure field: k-alt-mask k-ctrl-mask k-delete k-down k-end k-f1 k-f2 k-f3 k-f4 k-f5 k-f6
    k-f7 k-f8 k-f9 k-f10 k-f11 k-f12 k-home k-insert k-left k-next k-prior k-right k-shift-mask
    k-up ms time&date

    bin close-file create-file delete-file file-position file-size include-file included open-file
    r/o r/w read-file read-line reposition-file resize-file w/o write-file write-line file-status
    flush-file include rename-file require required

    >float d>f f! f* f+ f- f/ f0< f0= f< f>d f@ falign faligned fconstant fdepth fdrop fdup
    fliteral float+ floats floor fmax fmin fnegate fover frot fround fswap fvariable represent df!
    df@ dfalign dfaligned dffield: dfloat+ dfloats f** f. f>s fabs facos facosh falog fasin fasinh
    fatan fatan2 fatanh fcos fcosh fe. fexp fexpm1 ffield: fln flnp1 flog fs. fsin fsincos fsinh
    fsqrt ftan ftanh ftrunc fvalue f~ precision s>f set-precision sf! sf@ sfalign sfaligned
    sffield: sfloat+ sfloats

    (local) locals| {:

    allocate free resize

    .s ? dump see words ahead bye cs-pick cs-roll editor forget n>r name>compile name>interpret
    name>string nr> synonym traverse-wordlist [defined] [else] [if] [then] [undefined]

    definitions forth-wordlist get-current get-order search-wordlist set-current set-order wordlist
    also forth only order previous

    -trailing /string blank cmove cmove> compare search sliteral replaces substitute unescape
"#;

#[test]
fn every_standard_word_is_there() {
    let words = built_in_words();
    let is_missing = |name: &&str| !words.iter().any(|word| word == name);
    let missing: Vec<&str> = STANDARD.split_whitespace().filter(is_missing).collect();
    assert_eq!(missing, [""; 0]);
}

#[test]
fn no_built_in_word_hides_another() {
    let code = ":noname name>string type cr true ; forth-wordlist traverse-wordlist";
    let names = session().eval(code).unwrap();
    let mut seen = BTreeSet::new();
    let twice: Vec<&str> = names.lines().filter(|&name| !seen.insert(name)).collect();
    assert_eq!(twice, [""; 0]);
    assert!(seen.contains("dup") && seen.contains("settle"));
}

#[test]
fn every_built_in_word_has_an_effect_and_help() {
    let mut session = session();
    for name in built_in_words() {
        let help = session.eval(&format!("help {name}")).unwrap();
        let lines: Vec<&str> = help.lines().take(2).collect();
        let is_whole =
            matches!(lines[..], [heading, line] if heading.contains("--") && line.len() > 4);
        assert!(is_whole, "{help}");
    }
}

#[test]
fn an_error_at_the_prompt_puts_back_the_floats_and_the_forth_wordlist() {
    let mut session = session();
    session.go_live();
    for line in [
        "1.5e\n",
        "fdrop 2e 3e  0 set-order dup\n",
        "fdepth 2e f* f>s\n",
    ] {
        session.type_in(line);
        while session.advance() == basement::State::Busy {}
    }
    assert_eq!(session.stack(), [1, 3]);
}
