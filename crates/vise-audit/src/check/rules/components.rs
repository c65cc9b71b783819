//! Strongly connected components, by Kosaraju's two searches. No recursion, so no graph is too deep.

/// Each vertex's component. An edge never leads to a component of a lower number.
pub(super) fn components(count: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let (mut forward, mut backward) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &(from, to) in edges {
        forward[from].push(to);
        backward[to].push(from);
    }
    let (mut finished, mut seen, mut stack) =
        (Vec::with_capacity(count), vec![false; count], Vec::new());
    for start in 0..count {
        stack.extend((!std::mem::replace(&mut seen[start], true)).then_some(start));
        while let Some(&vertex) = stack.last() {
            match forward[vertex].pop() {
                Some(to) => stack.extend((!std::mem::replace(&mut seen[to], true)).then_some(to)),
                None => finished.extend(stack.pop()),
            }
        }
    }
    let mut component = vec![usize::MAX; count];
    for (number, start) in finished.into_iter().rev().enumerate() {
        stack.push(start);
        while let Some(vertex) = stack.pop() {
            if component[vertex] == usize::MAX {
                component[vertex] = number;
                stack.append(&mut backward[vertex]);
            }
        }
    }
    component
}
