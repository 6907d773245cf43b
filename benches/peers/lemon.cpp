// Reads "nodes edges" and then "u v weight" lines. Prints the weight of LEMON's heaviest matching
// and the seconds that finding it took.
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <iostream>

int main() {
    using Graph = lemon::SmartGraph;
    using Weights = Graph::EdgeMap<long long>;
    Graph graph;
    Weights weights(graph);
    int nodes, edges;
    std::cin >> nodes >> edges;
    while (nodes--) graph.addNode();
    for (int u, v; edges-- && std::cin >> u >> v;) {
        const auto edge = graph.addEdge(graph.nodeFromId(u), graph.nodeFromId(v));
        std::cin >> weights[edge];
    }
    const auto start = std::chrono::steady_clock::now();
    lemon::MaxWeightedMatching<Graph, Weights> matcher(graph, weights);
    matcher.run();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    std::cout << matcher.matchingWeight() << ' ' << took.count() << '\n';
}
