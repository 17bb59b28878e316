//! Makes a chart that shows a fault as small as it can.

use super::chart::{Block, Chart, Event, Node, Operator, events, retain_events};

/// A chart for which `fails` still holds, though for none that is one step smaller.
pub fn shrink(mut chart: Chart, fails: impl Fn(&Chart) -> bool) -> Chart {
    loop {
        let mut smaller = smaller_blocks(&chart.body).into_iter().map(|body| Chart {
            instances: chart.instances.clone(),
            body: without_loose_ends(body),
        });
        match smaller.find(&fails) {
            Some(smaller) => chart = smaller,
            None => return chart,
        }
    }
}

fn smaller_blocks(block: &[Node]) -> Vec<Block> {
    let mut blocks = Vec::new();
    for (index, node) in block.iter().enumerate() {
        for replacement in replacements(node) {
            blocks.push([&block[..index], &replacement, &block[index + 1..]].concat());
        }
    }
    blocks
}

fn replacements(node: &Node) -> Vec<Block> {
    let mut blocks = vec![Vec::new()];
    match node {
        Node::Event(event) if !event.after.is_empty() => {
            let after = event.after[1..].to_vec();
            blocks.push(vec![Node::Event(Event {
                after,
                ..event.clone()
            })]);
        }
        Node::Event(_) | Node::Verdict(_) => {}
        Node::Frame(operator, operands) => {
            blocks.extend(operands.iter().cloned());
            for (index, operand) in operands.iter().enumerate() {
                let mut variants: Vec<_> = smaller_blocks(operand).into_iter().map(Some).collect();
                if operands.len() > 2 {
                    variants.insert(0, None);
                }
                for variant in variants {
                    let mut operands = operands.clone();
                    operands.splice(index..=index, variant);
                    blocks.push(vec![Node::Frame(*operator, operands)]);
                }
            }
            if let Operator::Loop(min, max @ 2..) = *operator {
                let shorter = Operator::Loop(min.min(max - 1), max - 1);
                blocks.push(vec![Node::Frame(shorter, operands.clone())]);
            }
        }
    }
    blocks
}

/// Drops the messages and orderings that have lost an end.
fn without_loose_ends(mut body: Block) -> Block {
    let ends: Vec<_> = events(&body)
        .iter()
        .map(|it| (it.message, it.is_send))
        .collect();
    retain_events(&mut body, &mut |event| {
        event.peer.is_none() || ends.contains(&(event.message, !event.is_send))
    });
    let ids: Vec<_> = events(&body).iter().map(|event| event.id).collect();
    retain_events(&mut body, &mut |event| {
        event.after.retain(|id| ids.contains(id));
        true
    });
    body
}
