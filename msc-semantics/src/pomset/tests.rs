use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn pomset(labels: &str, edges: &[(usize, usize)]) -> Pomset<char> {
    Pomset::new(labels.chars().collect(), edges.iter().copied()).unwrap()
}

/// The dependence of the paper's figure of pomsets.
fn dependence(a: &char, b: &char) -> bool {
    (*a, *b) == ('b', 'c')
}

fn strings(pomset: &Pomset<char>) -> BTreeSet<String> {
    pomset.linearisations().map(String::from_iter).collect()
}

#[test]
fn the_example_pomsets_of_the_paper() {
    let y_edges = [(0, 1), (2, 3), (2, 5), (3, 4), (3, 5), (5, 4)];
    let x = pomset("aa", &[(0, 1)]);
    let y = pomset("aabbbc", &y_edges);
    let z = pomset("aabbbc", &[&y_edges[..], &[(0, 3), (1, 4)]].concat());

    assert!(x.is_prefix_of(&y) && x.is_prefix_of(&z) && !y.is_prefix_of(&z));
    assert!(y.is_less_sequential_than(&z) && !z.is_less_sequential_than(&y));
    assert!([&x, &y, &z].iter().all(|p| p.is_consistent(dependence)));
    assert_eq!(z.unsequentialised(dependence), y);
    assert_eq!(z.restricted(|&label| label == 'a'), x);
    assert!(y.are_concurrent(0, 3) && z.precedes(0, 4));
    assert_eq!(
        y.covering_edges().collect::<Vec<_>>(),
        [(0, 1), (2, 3), (3, 5), (5, 4)]
    );
}

#[test]
fn the_branches_of_m3_differ_in_what_the_tester_sees() {
    // An action is its direction, its sender, its receiver and its message.
    let instance = |action: &str| action.as_bytes()[if action.starts_with('!') { 1 } else { 2 }];
    let in_coregion = |action: &str| matches!(action, "?pra" | "?qra");
    let communication = |a: &&str, b: &&str| {
        (instance(a) == instance(b) && !(in_coregion(a) && in_coregion(b))) || a[1..] == b[1..]
    };
    let compose = |text: &'static str| {
        let letters = text.split(' ').map(Pomset::letter);
        letters.fold(Pomset::empty(), |x, a| x.weak_sequence(&a, communication))
    };
    let x = compose("!pra !qra ?pra ?qra");
    for (y, answers) in [
        ("!rpb ?rpb !pq0 ?pq0 !rqb ?rqb", ["?rpb", "?rqb"]),
        ("!rqb ?rqb !qp0 ?qp0 !rpb ?rpb", ["?rqb", "?rpb"]),
    ] {
        let branch = x.weak_sequence(&compose(y), communication);
        // Lemma 2: the pomsets of a chart are least sequential.
        for prefix in branch.prefixes() {
            assert_eq!(prefix.unsequentialised(communication), prefix);
        }
        let observed = branch.restricted(|a| instance(a) != b'r' && !a.ends_with('0'));
        let expected = [["!pra", "!qra"], ["!qra", "!pra"]].map(|s| [s, answers].concat());
        assert_eq!(
            observed.linearisations().collect::<BTreeSet<_>>(),
            expected.into()
        );
    }
}

#[test]
fn a_prefix_is_not_more_sequential() {
    assert!(!Pomset::string("ab".chars()).is_prefix_of(&pomset("ab", &[])));
    assert_eq!(pomset("ab", &[]).prefixes().len(), 4);
    assert_eq!(pomset("aa", &[]).prefixes().len(), 3);
}

#[test]
fn equal_labels_do_not_multiply_the_work() {
    let many = pomset(&"a".repeat(40), &[]);
    assert_eq!(many.linearisations().count(), 1);
    assert!(!pomset(&("a".repeat(39) + "b"), &[]).is_prefix_of(&many));
}

#[test]
fn rejects_what_is_no_order() {
    let error = |edges: &[(usize, usize)]| Pomset::new(vec!['a', 'b'], edges.to_vec()).err();
    assert_eq!(error(&[(0, 1), (1, 0)]), Some(OrderError::Cycle));
    assert_eq!(error(&[(1, 1)]), Some(OrderError::Cycle));
    assert_eq!(error(&[(0, 2)]), Some(OrderError::UnknownEvent(2)));
}

#[test]
fn a_long_chain_with_implied_edges_is_a_string() {
    let count = 100_000;
    let edges = (1..count).flat_map(|e: usize| [1, 2, 100].map(|gap| (e.saturating_sub(gap), e)));
    let chain = Pomset::new(vec!['a'; count], edges).unwrap();
    assert!(chain.covering_edges().eq((1..count).map(|e| (e - 1, e))));
    assert!(chain == Pomset::string(vec!['a'; count]));
    assert_eq!(chain.linearisations().count(), 1);
}

fn small_pomset() -> impl Strategy<Value = Pomset<char>> {
    let edges = prop::collection::vec((0..5_usize, 0..5_usize), 0..9);
    ("[abc]{0,5}", edges).prop_map(|(labels, mut edges)| {
        edges.retain(|&(a, b)| a < b && b < labels.len());
        pomset(&labels, &edges)
    })
}

/// All orders of `0..count`.
fn permutations(count: usize) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |shorter, next| {
        let insert = |p: &Vec<usize>, at: usize| [&p[..at], &[next], &p[at..]].concat();
        (shorter.iter())
            .flat_map(|p| (0..=next).map(move |at| insert(p, at)))
            .collect()
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// Lemma 1.
    #[test]
    fn unsequentialisation_distributes(x in small_pomset(), y in small_pomset()) {
        let [plain_x, plain_y] = [&x, &y].map(|p| p.unsequentialised(dependence));
        prop_assert_eq!(
            x.weak_sequence(&y, dependence).unsequentialised(dependence),
            plain_x.weak_sequence(&plain_y, dependence)
        );
        prop_assert!(plain_x.is_less_sequential_than(&x));
    }

    #[test]
    fn composition_extends_and_keeps_consistency(x in small_pomset(), y in small_pomset()) {
        let composed = x.weak_sequence(&y, dependence);
        prop_assert!(x.is_prefix_of(&composed));
        prop_assert_eq!(
            composed.is_consistent(dependence),
            x.is_consistent(dependence) && y.is_consistent(dependence)
        );
    }

    #[test]
    fn prefixes_are_the_pomsets_that_are_a_prefix(x in small_pomset(), y in small_pomset()) {
        let prefixes = y.prefixes();
        for part in x.prefixes() {
            prop_assert_eq!(part.is_prefix_of(&y), prefixes.contains(&part));
        }
    }

    #[test]
    fn linearisations_are_the_more_sequential_strings(x in small_pomset()) {
        let mut expected = BTreeSet::new();
        for permutation in permutations(x.len()) {
            let labels: Vec<char> = permutation.iter().map(|&event| x.labels()[event]).collect();
            if x.is_less_sequential_than(&Pomset::string(labels.clone())) {
                expected.insert(String::from_iter(&labels));
            }
            let renamed = |event| permutation.iter().position(|&old| old == event).unwrap();
            let edges = x.covering_edges().map(|(a, b)| (renamed(a), renamed(b)));
            prop_assert_eq!(&Pomset::new(labels, edges).unwrap(), &x);
        }
        prop_assert_eq!(x.linearisations().count(), expected.len());
        prop_assert_eq!(strings(&x), expected);
    }
}
