//! The words that may have a meaning. Each is one only where the grammar expects it.

macro_rules! keywords {
    ($($variant:ident $text:literal)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Keyword { $($variant),* }

        impl Keyword {
            pub fn text(self) -> &'static str {
                match self { $(Self::$variant => $text),* }
            }

            fn from_lower_case(word: &str) -> Option<Self> {
                match word { $($text => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

keywords! {
    Action "action" After "after" All "all" Alt "alt" As "as" Before "before" Begin "begin"
    Bottom "bottom" By "by" Call "call" Comment "comment" Concurrent "concurrent"
    Condition "condition" Connect "connect" Create "create" Data "data" Decomposed "decomposed"
    Empty "empty" End "end" EndConcurrent "endconcurrent" EndExpr "endexpr"
    EndInstance "endinstance" EndMethod "endmethod" EndMsc "endmsc"
    EndMscDocument "endmscdocument" EndSubMsc "endsubmsc" EndSuspension "endsuspension" Env "env"
    EqualPar "equalpar" Escape "escape" Exc "exc" Expr "expr" External "external" Final "final"
    Finalized "finalized" For "for" Found "found" From "from" Gate "gate" In "in" Inf "inf"
    Inherits "inherits" Initial "initial" Inline "inline" Inst "inst" Instance "instance"
    IntBoundary "int_boundary" Label "label" Language "language" Loop "loop" Lost "lost"
    Method "method" Msc "msc" MscDocument "mscdocument" Msg "msg" Nestable "nestable"
    NonNestable "nonnestable" Offset "offset" Opt "opt" Origin "origin" Otherwise "otherwise"
    Out "out" Par "par" Parenthesis "parenthesis" Receive "receive" Redefined "redefined"
    Reference "reference" Related "related" ReplyIn "replyin" ReplyOut "replyout" Reset "reset"
    Seq "seq" Set "set" Shared "shared" StartTimer "starttimer" Stop "stop" StopTimer "stoptimer"
    SubMsc "submsc" Subst "subst" Suspension "suspension" Text "text" Time "time"
    Timeout "timeout" Timer "timer" To "to" Top "top" Using "using" Utilities "utilities"
    Variables "variables" Via "via" Virtual "virtual" When "when" Wildcards "wildcards"
}

impl Keyword {
    /// The keyword that `word` spells, in any letter case.
    pub fn of(word: &str) -> Option<Self> {
        let mut buffer = [0; "endmscdocument".len()];
        let lower = buffer.get_mut(..word.len()).filter(|it| it.len() > 1)?;
        lower.copy_from_slice(word.as_bytes());
        lower.make_ascii_lowercase();
        Self::from_lower_case(str::from_utf8(lower).ok()?)
    }
}
