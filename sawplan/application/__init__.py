"""What joins the store to the planners: replan, improve, promise, verify and replay."""
