"""The procedure of Gauran et al., and its studies. Equation numbers are the paper's."""
