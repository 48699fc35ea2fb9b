"""Write certificates: a plain branch and bound that records every step for the auditor."""
